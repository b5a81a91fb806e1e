"""From κ to objects: segmentation, and the methods `bounded` and `refined`."""
