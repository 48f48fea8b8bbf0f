"""The private local page. Routes and plumbing only: every answer comes from the layers below."""
