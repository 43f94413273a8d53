DATETIME_FORMAT = "Y-m-d H:i:s T"  # Django's own does not name the time zone
