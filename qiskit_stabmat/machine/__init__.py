"""What the machine has to give: its memory, as the size guard sees it, and its threads."""
