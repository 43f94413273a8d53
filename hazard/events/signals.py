from django.dispatch import Signal

# Both are sent after the commit, with Event as the sender.
report_published = Signal()  # report=Report
event_status_changed = Signal()  # event=Event, when it becomes final, withdrawn or merged, or active again
