from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="FailingItem",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("work", models.TextField(verbose_name="kind of work")),
                ("item", models.TextField(verbose_name="item")),
                ("version", models.TextField(help_text="Of the item's data at the last try")),
                ("attempts", models.PositiveIntegerField(default=0, verbose_name="failed attempts")),
                ("since", models.DateTimeField(verbose_name="failing since")),
                ("next_try_at", models.DateTimeField(verbose_name="next try")),
                ("error", models.TextField(verbose_name="last error")),
            ],
            options={
                "verbose_name": "failing item",
                "verbose_name_plural": "failing items",
                "ordering": ["since", "pk"],
                "default_permissions": ("view", "change"),
                "constraints": [
                    models.UniqueConstraint(fields=("work", "item"), name="one_failure_per_item")
                ],
            },
        ),
    ]
