from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("recipes", "0002_known_states"),
    ]

    operations = [
        migrations.AddField(
            model_name="recipe",
            name="stored_process",
            field=models.CharField(
                blank=True, help_text="Null in the rows of release 1.0.0. Ask `process_of`.", max_length=64, null=True
            ),
        ),
    ]
