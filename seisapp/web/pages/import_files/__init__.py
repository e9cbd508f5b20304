"""The Import page."""

from seisapp.web.components.layout import workbench
from seisapp.web.components.upload import UPLOAD_ROUTES, FileInput
from seisapp.web.page import Page

_FILES = FileInput("import-files")
PAGE = Page("/import", "Import", 15, lambda query: workbench([_FILES.layout()], []), UPLOAD_ROUTES)
