"""A small OMS on plain QuickFIX, with a hook for `venue certify`. README.md says where to start reading."""
