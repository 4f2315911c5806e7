"""What has been promised: bookings, the calendar, stays under way and commitments."""
