"""The lessons and the glossary, with no widget in them. The dashboard and the static site both show these."""
