"""A MkDocs hook. The site gets a page of the examples, and links that leave `docs` are mended."""

import re
from pathlib import Path

from mkdocs.structure.files import File

EXAMPLES = Path(__file__).parents[2] / "examples"


def on_files(files, config):
    sections = [
        f"## {path.stem}\n\n```python\n{path.read_text('utf8')}```\n"
        for path in sorted(EXAMPLES.glob("*.py"))
    ]
    content = "\n".join(["# Examples\n\nRun one as `python examples/<name>.py`.\n", *sections])
    files.append(File.generated(config, "examples.md", content=content))
    return files


def on_page_markdown(markdown, page, **_):
    to_docs = "../" * page.file.src_uri.count("/")

    def mend(link):
        text, target = link.groups()
        if not target.startswith("examples"):
            return text  # a file that only the repository has
        anchor = f"#{Path(target).stem}" if target.endswith(".py") else ""
        return f"[{text}]({to_docs}examples.md{anchor})"

    return re.sub(rf"\[([^\]]+)\]\({re.escape(to_docs)}\.\./([^)]+)\)", mend, markdown)
