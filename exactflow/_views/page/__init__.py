"""The self-contained web page that animates a flow."""
