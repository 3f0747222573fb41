"""Method 1613B under EPA Region 2's SOP HW-25, revision 3: its checks, TEQ, checklist and Data Assessment."""
