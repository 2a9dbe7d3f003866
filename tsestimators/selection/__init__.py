"""What the automatic forecasters share. Not a public interface."""
