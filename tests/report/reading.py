"""A report as its reader sees it."""

from html.parser import HTMLParser


class Report(HTMLParser):
    def __init__(self, folder):
        super().__init__()
        self.source = (folder / "report.html").read_text(encoding="utf-8")
        self.tags, self.addresses, self.headings, self.rows, self._parts = [], [], [], [], []
        self.feed(self.source)
        self.text = " ".join(" ".join(self._parts).split())

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.addresses += [value for name, value in attributes if name in ("src", "href")]
        if tag == "tr":
            self.rows.append([])

    def handle_data(self, data):
        tag = self.tags[-1] if self.tags else ""
        if tag != "style" and data.strip():
            self._parts.append(data)
            if tag == "h2":
                self.headings.append(data)
            elif tag in ("td", "th"):
                self.rows[-1].append(data)
