"""A run in which a person works the OMS, over one sitting or several."""
