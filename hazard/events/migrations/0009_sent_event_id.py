from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("events", "0008_tsunami"),
    ]

    operations = [
        migrations.AddField(
            model_name="telegram",
            name="sent_event_id",
            field=models.CharField(
                blank=True,
                db_default="",
                db_index=True,
                help_text="Its own, if that was kept",
                max_length=100,
            ),
        ),
    ]
