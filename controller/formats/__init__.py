"""Files to and from documents."""
