"""The reviewer's last word: which results a decision names, and what it does to them."""
