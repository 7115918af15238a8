"""What every layer shares: errors, validated settings, tables, limits and compilation."""
