from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("supplies", "0001_initial"),
    ]

    operations = [
        migrations.AlterField(
            model_name="lot",
            name="material",
            field=models.CharField(
                choices=[
                    ("etchant", "Etchant"),
                    ("primer", "Primer"),
                    ("adhesive", "Adhesive"),
                    ("beads", "Beads"),
                    ("pad", "Pad"),
                ],
                max_length=16,
            ),
        ),
        migrations.AddConstraint(
            model_name="lot",
            constraint=models.CheckConstraint(
                condition=models.Q(("material__in", ["etchant", "primer", "adhesive", "beads", "pad"])),
                name="supplies_lot_known_material",
            ),
        ),
    ]
