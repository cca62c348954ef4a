"""Two eyes: laying one picture on the other, and the distances that follow."""
