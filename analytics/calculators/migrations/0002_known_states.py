from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("calculators", "0001_initial"),
    ]

    operations = [
        migrations.AddConstraint(
            model_name="material",
            constraint=models.CheckConstraint(
                condition=models.Q(("kind__in", ["optic", "metal", "adhesive"])), name="calculators_material_known_kind"
            ),
        ),
    ]
