"""The train model, its graph forms, canonical ids and generators."""
