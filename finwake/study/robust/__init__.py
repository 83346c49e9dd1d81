"""The search and the answer under several rival models, none of which is known to be right."""
