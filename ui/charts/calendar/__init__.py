"""The calendar of promotions: its rows, its painting and its dragging."""
