"""The writer of certificates, which solves again within the rules of the checker."""
