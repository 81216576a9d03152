"""All that knows Stim's objects."""
