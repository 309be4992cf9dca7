"""Tables, figures and exports of results."""
