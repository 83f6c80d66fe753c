"""The routes that pages and monitors call: reading their requests and answering them."""
