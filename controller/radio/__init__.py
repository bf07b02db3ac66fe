"""Radio physics: from equipment and positions to signal, noise and interference."""
