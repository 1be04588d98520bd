"""FIX without sockets: the tag=value codec, message tables and dialects."""
