"""What a reviewer needs: what is waiting, and the evidence on one version."""
