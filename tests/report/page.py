"""Read HTML as a browser would."""

from html.parser import HTMLParser


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, text):
        self.texts += [text] if text.strip() else []

    def after(self, label, count=1):
        """The cells that follow a label."""
        start = self.texts.index(label) + 1
        return self.texts[start : start + count]

    def images(self):
        return [attributes for tag, attributes in self.tags if tag == "img"]
