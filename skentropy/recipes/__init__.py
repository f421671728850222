"""The papers' methods as plain scikit-learn pipelines, with their settings as defaults."""

__all__: list[str] = []
