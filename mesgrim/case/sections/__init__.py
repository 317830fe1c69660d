"""Read each section of a case into its arrays."""
