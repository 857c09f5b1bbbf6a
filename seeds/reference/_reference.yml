seeds:
  - name: labels
    description: What the labels of sexes, ages, totals and Lexis triangles mean.
  - name: migration_models
    description: Parameters of model migration schedules (United Nations 1992, Annex II).
