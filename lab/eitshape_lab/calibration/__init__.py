"""From a reference frame to the order of the values, the background and the contact impedances."""
