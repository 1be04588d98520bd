"""The client's side: a small trading language, and its FIX messages in each dialect."""
