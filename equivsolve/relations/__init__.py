"""What a witness preserves. Each file has one idea, its proof, its relation and its price."""
