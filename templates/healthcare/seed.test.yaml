cases:
  - name: the front desk sees a patient
    as: bob
    select: patients
    where: {id: "{{rows.patients.maya.id}}"}
    expect:
      - row: {last_name: Lindqvist, allergies: [penicillin]}
  - name: a stranger sees no patients
    as: {role: authenticated, claims: {sub: 00000000-0000-4000-8000-000000000001}}
    select: patients
    expect: [denied]
  - name: an admin sees a prescription
    as: alice
    select: prescriptions
    where: {id: "{{rows.prescriptions.maya.id}}"}
    expect:
      - row: {medication: Cetirizine 10 mg}
  - name: the front desk does not see it
    as: bob
    select: prescriptions
    where: {id: "{{rows.prescriptions.maya.id}}"}
    expect: [denied]
  - name: nobody deletes a patient
    as: alice
    delete: patients
    where: {id: "{{rows.patients.maya.id}}"}
    expect: [denied]
