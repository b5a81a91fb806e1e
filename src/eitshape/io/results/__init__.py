"""What eitshape writes, and reads back."""
