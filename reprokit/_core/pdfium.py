"""The lock on PDFium, which is not safe to call from two threads at once, even on different documents."""

from threading import RLock

# Hold it from opening a document until that and its pages are closed.
PDFIUM_LOCK = RLock()
