"""Pictures of pages, in a folder or a PDF."""
