"""The Snakemake workflow from raw files to a comparison. Users' Snakefiles include ``rules.smk`` by its path here."""
