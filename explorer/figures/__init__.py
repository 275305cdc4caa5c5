"""What each picture shows, as HoloViews elements. Nothing here knows a widget or a visitor."""
