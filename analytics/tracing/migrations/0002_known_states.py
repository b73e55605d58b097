from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("quality", "0002_known_states"),
        ("tracing", "0001_initial"),
    ]

    operations = [
        migrations.AlterField(
            model_name="tracehold",
            name="kind",
            field=models.CharField(
                choices=[("lot", "Lot"), ("mix", "Mix"), ("instrument", "Instrument"), ("person", "Person")],
                max_length=16,
            ),
        ),
        migrations.AddConstraint(
            model_name="tracehold",
            constraint=models.CheckConstraint(
                condition=models.Q(("kind__in", ["lot", "mix", "instrument", "person"])),
                name="tracing_tracehold_known_kind",
            ),
        ),
    ]
