"""Which class a person is in.

`classes` turns words and scores into classes, with `scales` for known questionnaires and `legends`
for codes that a header or a sidecar explains. `evidence` reads one column in that way, and
`label_column` chooses among the columns. `direction` then checks the labels against any symptom
scores. `class_names` has the classes' names for messages, and `one_label` has the rule that a
person has one label.
"""
