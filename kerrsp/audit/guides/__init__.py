"""What an audit knows of each family: its cases, headings, conventions and lookalikes."""
