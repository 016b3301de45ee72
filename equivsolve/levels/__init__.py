"""The lightest words of a code: complete lists, and samples for hints."""
