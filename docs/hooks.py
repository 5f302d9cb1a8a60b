"""What MkDocs does to each page before it is rendered (see mkdocs.yml)."""

import posixpath
import re


def on_page_markdown(markdown, page, **_):
    """A link to a source file works in the repository. The site lacks those, and shows the path."""

    def shown(link):
        text, target = link.groups()
        path = posixpath.normpath(posixpath.join("docs", page.file.src_uri, "..", target))
        if path.startswith("docs/"):
            return link[0]
        return f"`{path}`" if path.endswith(text.strip("`")) else f"{text} (`{path}`)"

    return re.sub(r"\[([^][]+)\]\((\.\./[^)#]+)[^)]*\)", shown, markdown)
