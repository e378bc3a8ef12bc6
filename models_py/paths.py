"""Where the dbt project, seeds and queries are: in the package when installed, else beside it."""

from pathlib import Path


def project_root() -> Path:
    package = Path(__file__).parent
    return package / "_project" if (package / "_project").is_dir() else package.parent
