"""What a design must satisfy. Each condition is one file, and knows no other."""
