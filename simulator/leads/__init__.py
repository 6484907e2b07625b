"""From visitor to customer: requests for a call, applications, and the figures on them."""
