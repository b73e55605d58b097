import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("fleets", "0001_initial"),
        ("recipes", "0001_initial"),
        ("supplies", "0001_initial"),
        ("travelers", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="PadWork",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("pad", models.CharField(max_length=64)),
                ("step", models.CharField(max_length=64)),
                ("attempt", models.PositiveIntegerField()),
                (
                    "is_bond",
                    models.BooleanField(help_text="The step uses a mix. A deviation can record it without naming one."),
                ),
                ("counts", models.BooleanField()),
                (
                    "reworked",
                    models.BooleanField(
                        help_text="Rework undid it, for good. Work that a restart undid may count again."
                    ),
                ),
            ],
        ),
        migrations.AlterField(
            model_name="measurement",
            name="outcome",
            field=models.CharField(
                choices=[("pass", "Pass"), ("repeat", "Repeat"), ("nonconforming", "Nonconforming")], max_length=16
            ),
        ),
        migrations.AlterField(
            model_name="record",
            name="result",
            field=models.CharField(
                choices=[("pass", "Pass"), ("repeat", "Repeat"), ("nonconforming", "Nonconforming")], max_length=16
            ),
        ),
        migrations.AlterField(
            model_name="traveler",
            name="status",
            field=models.CharField(
                choices=[
                    ("in_progress", "In Progress"),
                    ("on_hold", "On Hold"),
                    ("finished", "Finished"),
                    ("released", "Released"),
                    ("scrapped", "Scrapped"),
                ],
                default="in_progress",
                max_length=16,
            ),
        ),
        migrations.AddConstraint(
            model_name="measurement",
            constraint=models.CheckConstraint(
                condition=models.Q(("outcome__in", ["pass", "repeat", "nonconforming"])),
                name="travelers_measurement_known_outcome",
            ),
        ),
        migrations.AddConstraint(
            model_name="record",
            constraint=models.CheckConstraint(
                condition=models.Q(("result__in", ["pass", "repeat", "nonconforming"])),
                name="travelers_record_known_result",
            ),
        ),
        migrations.AddConstraint(
            model_name="traveler",
            constraint=models.CheckConstraint(
                condition=models.Q(("status__in", ["in_progress", "on_hold", "finished", "released", "scrapped"])),
                name="travelers_traveler_known_status",
            ),
        ),
        migrations.AddField(
            model_name="padwork",
            name="mix",
            field=models.ForeignKey(
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="supplies.mix",
            ),
        ),
        migrations.AddField(
            model_name="padwork",
            name="record",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="pad_work",
                to="travelers.record",
            ),
        ),
        migrations.AddField(
            model_name="padwork",
            name="traveler",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="pad_work",
                to="travelers.traveler",
            ),
        ),
        migrations.AddIndex(
            model_name="padwork",
            index=models.Index(condition=models.Q(("counts", False)), fields=["traveler"], name="pad_work_undone"),
        ),
        migrations.AddIndex(
            model_name="padwork",
            index=models.Index(
                condition=models.Q(("counts", True), ("is_bond", True)),
                fields=["traveler", "mix", "pad", "counts", "is_bond"],
                name="pad_work_bonds",
            ),
        ),
        migrations.AddConstraint(
            model_name="padwork",
            constraint=models.UniqueConstraint(fields=("record", "pad"), name="pad_work_once"),
        ),
    ]
