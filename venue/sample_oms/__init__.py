"""A small OMS on a QuickFIX initiator, driven by the hook of `venue certify`. Start reading at hook.py."""
