"""The pages' plots, as inline SVG."""
