"""What the methods that quantify by labeled standards share."""
